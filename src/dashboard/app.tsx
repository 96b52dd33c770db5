import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { openSession, SessionContext } from "./lib/session.ts";
import { storedToken, storeToken, takeLinkToken } from "./lib/token.ts";
import { Shell } from "./shell.tsx";
import { SignIn } from "./sign-in.tsx";

export function App(): VNode {
  const [token, setToken] = useState(() => takeLinkToken() ?? storedToken());
  const [reason, setReason] = useState<string>();
  const signOut = (why?: string): void => {
    setReason(why);
    setToken(null);
  };
  const session = useMemo(() => (token === null ? null : openSession(token, signOut)), [token]);

  useEffect(() => storeToken(token), [token]);
  useEffect(() => {
    // A link that is pasted into an open tab loads no page.
    const takeLink = (): void => {
      const linked = takeLinkToken();
      if (linked !== null) setToken(linked);
    };
    addEventListener("hashchange", takeLink);
    return () => removeEventListener("hashchange", takeLink);
  }, []);

  if (session === null) return <SignIn reason={reason} onToken={setToken} />;
  return (
    <SessionContext value={session}>
      <Shell key={token} onSignOut={() => signOut()} />
    </SessionContext>
  );
}
