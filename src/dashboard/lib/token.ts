/** Two servers may be mounted on one origin. */
const KEY = `millrace-token:${location.pathname.replace(/\/$/, "")}`;

/** Takes the token out of a `#token=...` link, leaving no trace in the address bar or the tab's history. */
export function takeLinkToken(): string | null {
  const given = /^#token=(.*)$/.exec(location.hash)?.[1];
  if (given === undefined) return null;
  history.replaceState(null, "", `${location.pathname}${location.search}#/`);
  try {
    // Not URLSearchParams, which would turn the "+" of a base64 token into a space.
    return decodeURIComponent(given) || null;
  } catch {
    return given;
  }
}

export function storedToken(): string | null {
  try {
    return sessionStorage.getItem(KEY);
  } catch {
    return null;
  }
}

/** The token lasts as long as the tab. */
export function storeToken(token: string | null): void {
  try {
    if (token === null) sessionStorage.removeItem(KEY);
    else sessionStorage.setItem(KEY, token);
  } catch {
    // The browser blocks storage, so a reload signs out.
  }
}
