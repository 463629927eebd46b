/** What a page shows, kept in its address so that a reload or a link restores it. */

/** @param {string} key */
export function query(key) {
  return new URLSearchParams(location.search).get(key) ?? "";
}

/** @param {Record<string, string>} values an empty one removes its key */
export function keepInQuery(values) {
  const address = new URL(location.href);
  for (const [key, value] of Object.entries(values)) {
    if (value) address.searchParams.set(key, value);
    else address.searchParams.delete(key);
  }
  history.replaceState(null, "", address.href.replaceAll("%2C", ","));
}
