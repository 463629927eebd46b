/** The front page: the gallery, and beside it the runs, the sweeps and the workers. */

import { asServiceError, getPatiently } from "../api.js";
import { byId, showText } from "../dom.js";
import { startTheme } from "../theme.js";
import { watchActivity } from "./activity.js";
import { showGallery, showPictures } from "./presets.js";
import { watchRuns } from "./runs.js";

startTheme(showPictures);
watchRuns();
watchActivity();
try {
  showGallery(await getPatiently("/ui/gallery"));
  if (location.hash === "#runs-title") byId("runs-title").scrollIntoView(); // the gallery moved it
} catch (error) {
  showText(byId("presets-empty"), asServiceError(error).message);
}
