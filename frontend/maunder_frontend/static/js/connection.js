/** The banner that says when the page is out of touch with the service. */

import { byId, showText } from "./dom.js";

const MESSAGES = {
  good: "",
  lost: "The service is not answering, so this page may be out of date. Trying again…",
  "signed-out": "You are signed out. Open the sign-in link that the service printed at its start.",
};

/** @param {keyof typeof MESSAGES} state */
export function showConnection(state) {
  showText(byId("connection"), MESSAGES[state]);
}
