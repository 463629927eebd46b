/** The front page: presets, the editor and the list of runs. */

import { asServiceError, getPatiently } from "../api.js";
import { byId, showText } from "../dom.js";
import { startTheme } from "../theme.js";
import { closeEditor, openEditor } from "./editor.js";
import { showPresets } from "./presets.js";
import { watchRuns } from "./runs.js";

/** @import { Preset } from "./presets.js" */

/**
 * `#edit=PRESET` and `#copy=RUN` open the editor, so that a reload comes back to it.
 * @param {Preset[]} presets
 */
async function followAddress(presets) {
  const wish = new URLSearchParams(location.hash.slice(1));
  const preset = presets.find(({ name }) => name === wish.get("edit"));
  const runId = wish.get("copy");
  if (preset) {
    openEditor(`preset.${preset.name}`, preset.title, preset.yaml);
  } else if (runId) {
    const { yaml } = await getPatiently(`/ui/runs/${encodeURIComponent(runId)}/spec`);
    openEditor(`run.${runId}`, "A copy of a run", yaml);
  } else {
    closeEditor();
  }
}

/** @param {unknown} error */
function report(error) {
  showText(byId("preset-failure"), asServiceError(error).message);
}

async function start() {
  const presets = await getPatiently("/api/presets");
  showPresets(presets);
  addEventListener("hashchange", () => followAddress(presets).catch(report));
  await followAddress(presets);
}

startTheme();
watchRuns();
start().catch(report);
