/** What this browser remembers between visits. Where storage is refused, it lasts for the page. */

/** @type {Map<string, string | null>} */
const unsaved = new Map();

/** @param {string} key */
export function recall(key) {
  if (unsaved.has(key)) return unsaved.get(key) ?? null;
  try {
    return localStorage.getItem(`maunder.${key}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {string | null} value null to forget
 */
export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(`maunder.${key}`);
    else localStorage.setItem(`maunder.${key}`, value);
    unsaved.delete(key);
  } catch {
    unsaved.set(key, value);
  }
}
