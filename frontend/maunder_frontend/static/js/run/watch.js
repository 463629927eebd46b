/**
 * News of a run.
 *
 * A browser allows six connections to a host, and a stream holds one for good. So only the tab last
 * used listens to the stream, and the others poll. Polling also finds a service that has come back,
 * and a stopped run that someone else resumes.
 */

import { asServiceError, isActive, pause, request } from "../api.js";
import { byId, setText, visible } from "../dom.js";

/** @import { Run } from "../api.js" */

const POLL_MS = 2000;

const tabs = new BroadcastChannel("maunder.stream");
let mayStream = false;
let stopStream = () => {};

function claimStream() {
  mayStream = true;
  tabs.postMessage("claimed");
}

tabs.addEventListener("message", () => {
  mayStream = false;
  stopStream();
});
addEventListener("focus", claimStream);
addEventListener("pagehide", () => stopStream());
document.addEventListener("visibilitychange", () => document.hidden && stopStream());

/**
 * Reports the run again and again, and returns when there is no such run.
 * @param {string} id
 * @param {(run: Run) => void} onNews
 */
export async function watchRun(id, onNews) {
  if (!document.hidden) claimStream();
  for (;;) {
    try {
      const run = await request("GET", `/api/runs/${id}`);
      onNews(run);
      if (isActive(run) && mayStream) await stream(id, onNews);
    } catch (error) {
      const failure = asServiceError(error);
      if (failure.status === 404) return;
      if (!failure.isConnection) setText(byId("loading"), failure.message);
    }
    await pause(POLL_MS);
    await visible();
  }
}

/**
 * Resolves when the stream ends, for whatever reason.
 * @param {string} id
 * @param {(run: Run) => void} onNews
 * @returns {Promise<void>}
 */
function stream(id, onNews) {
  return new Promise((resolve) => {
    const events = new EventSource(`/api/runs/${id}/events`);
    const stop = () => {
      events.close();
      resolve();
    };
    stopStream = stop;
    events.addEventListener("error", stop);
    events.addEventListener("progress", ({ data }) => {
      const run = JSON.parse(data);
      onNews(run);
      if (!isActive(run)) stop();
    });
  });
}
