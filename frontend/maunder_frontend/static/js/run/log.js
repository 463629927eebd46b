/** The end of a run's log, kept up to date while it is open. */

import { poll, request } from "../api.js";
import { byId, setText } from "../dom.js";
import { keepInQuery, query } from "../query.js";

const POLL_MS = 2000;

/** @param {string} runId */
export function watchLog(runId) {
  const [section, log] = [byId("log-section", HTMLDetailsElement), byId("log")];
  const update = async () => {
    if (!section.open) return;
    const text = await request("GET", `/api/runs/${runId}/log`);
    const isAtEnd = log.scrollTop + log.clientHeight >= log.scrollHeight - 4;
    setText(log, text ?? "Nothing is logged yet.");
    if (isAtEnd) log.scrollTop = log.scrollHeight;
  };
  section.open = Boolean(query("log"));
  section.addEventListener("toggle", () => {
    keepInQuery({ log: section.open ? "1" : "" });
    update().catch(() => {}); // the next poll says what is wrong
  });
  poll(POLL_MS, update, (refusal) => refusal && setText(log, refusal));
}
