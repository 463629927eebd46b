/** The request that Submit would send, as curl and as Python. */

import { byId, setText } from "../dom.js";

/**
 * @param {string} text
 * @param {object | undefined} data what the text says, if it is a valid spec
 * @param {{grid: object, results: string[]} | null} sweep
 */
export function showRequests(text, data, sweep) {
  const invalid = "# The request appears once the spec is valid.";
  setText(byId("curl"), data ? curl(text, data, sweep) : invalid);
  setText(byId("python"), data ? python(data, sweep) : invalid);
}

/**
 * @param {string} text
 * @param {object} spec
 * @param {object | null} sweep
 */
function curl(text, spec, sweep) {
  const body = sweep ? JSON.stringify({ spec, ...sweep }, null, 2) : text.replace(/\n$/, "");
  let end = "SPEC";
  while (body.includes(end)) end += "_"; // or the shell would run the rest
  return `curl ${location.origin}/api/${sweep ? "sweeps" : "runs"} \\
  --header "Authorization: Bearer $MAUNDER_TOKEN" \\
  --data-binary @- <<'${end}'
${body}
${end}
`;
}

/**
 * @param {object} spec
 * @param {{grid: object, results: string[]} | null} sweep
 */
function python(spec, sweep) {
  const entries = Object.entries(spec).map(([key, v]) => `    ${literal(key)}: ${literal(v)},\n`);
  const calls = sweep
    ? [
        `grid = ${literal(sweep.grid)}`,
        `sweep = client.submit_sweep(spec, grid, results=${literal(sweep.results)})`,
        "client.wait_sweep(sweep.id)",
        "print(client.open_sweep(sweep.id))",
      ]
    : ["run = client.submit(spec)", "client.wait(run.id)", "print(client.open(run.id))"];
  return `from maunder_api import Client

spec = {
${entries.join("")}}

with Client(${literal(location.origin)}) as client:
    ${calls.join("\n    ")}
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
