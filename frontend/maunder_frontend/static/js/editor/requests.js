/** The request that Submit would send, as curl and as Python. */

import { byId, setText } from "../dom.js";

/**
 * @import { Review } from "./draft.js"
 *
 * @typedef {object} Submission
 * @property {"runs" | "sweeps"} makes
 * @property {string} route
 * @property {string | object} body
 * @property {string} [file] the name of a file to upload with it
 * @property {Record<string, object>} variables for Python
 * @property {string} call of the Python client
 */

/**
 * @param {Review} review
 * @param {{grid: object, results: string[]} | null} sweep
 * @returns {Submission | null} null if there is nothing valid to submit
 */
export function submissionOf({ text, document: spec, start }, sweep) {
  if (!spec || (start && sweep)) return null;
  if (sweep) {
    const call = `submit_sweep(spec, grid, results=${literal(sweep.results)})`;
    const variables = { spec, grid: sweep.grid };
    return { makes: "sweeps", route: "/api/sweeps", body: { spec, ...sweep }, variables, call };
  }
  if (start?.parent) {
    const { parent, changes } = start;
    const route = `/api/runs/${parent.id}/fork?t=${encodeURIComponent(parent.t)}`;
    const call = `fork(${literal(parent.id)}, changes, t=${parent.t})`;
    return { makes: "runs", route, body: changes, variables: { changes }, call };
  }
  const [file, call] = [start?.file, "submit(spec)"];
  return { makes: "runs", route: "/api/runs", body: text, file, variables: { spec }, call };
}

/** @param {Submission | null} submission */
export function showRequests(submission) {
  const invalid = "# The request appears once the spec is valid.";
  setText(byId("curl"), submission ? curl(submission) : invalid);
  setText(byId("python"), submission ? python(submission) : invalid);
}

/** @param {Submission} submission */
function curl({ route, body, file }) {
  const text = typeof body === "string" ? body.replace(/\n$/, "") : JSON.stringify(body, null, 2);
  let end = "SPEC";
  while (text.includes(end)) end += "_"; // or the shell would run the rest
  const form = `--form ${quoted(`initial=@${JSON.stringify(file)}`)} --form 'spec=<-'`;
  return `curl ${quoted(location.origin + route)} \\
  --header "Authorization: Bearer $MAUNDER_TOKEN" \\
  ${file === undefined ? "--data-binary @-" : form} <<'${end}'
${text}
${end}
`;
}

/** @param {string} word for the shell */
function quoted(word) {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {Submission} submission */
function python({ makes, variables, call }) {
  const assignments = Object.entries(variables).map(([name, mapping]) => {
    const lines = Object.entries(mapping).map(([k, v]) => `    ${literal(k)}: ${literal(v)},\n`);
    return `${name} = {\n${lines.join("")}}\n`;
  });
  const [made, suffix] = makes === "sweeps" ? ["sweep", "_sweep"] : ["run", ""];
  return `from maunder_api import Client

${assignments.join("")}
with Client(${literal(location.origin)}) as client:
    ${made} = client.${call}
    client.wait${suffix}(${made}.id)
    print(client.open${suffix}(${made}.id))
`;
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function literal(value) {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const entries = Object.entries(value).map(([key, item]) => `${literal(key)}: ${literal(item)}`);
  return `{${entries.join(", ")}}`;
}
