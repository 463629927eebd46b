/** The banner, on every page, that says when a full disk holds the queue. */

import { pause } from "./api.js";
import { byId, showText, visible } from "./dom.js";

const POLL_MS = 3000;

async function watch() {
  for (;;) {
    // If the service is away, the page's own requests say so.
    const answer = await fetch("/ui/hold")
      .then((response) => response.json())
      .catch(() => ({}));
    showText(byId("hold"), answer.reason ?? "");
    await pause(POLL_MS);
    await visible();
  }
}

watch();
