import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { OVERVIEW_LINK, type Route, useRoute } from "./lib/route.ts";
import { useSession } from "./lib/session.ts";
import { OverviewPage } from "./overview/page.tsx";
import { QueuePage } from "./queue/page.tsx";
import { CreatePage } from "./settings/create-page.tsx";
import { Brand } from "./ui/brand.tsx";
import { Button } from "./ui/button.tsx";
import { Empty } from "./ui/empty.tsx";
import { Badge } from "./ui/marks.tsx";
import { Toaster } from "./ui/toast.tsx";

export function Shell({ onSignOut }: { onSignOut: () => void }): VNode {
  const { readOnly } = useSession();
  const route = useRoute();
  const queue = route.page === "queue" ? route.queue : null;

  // The keyboard and the screen reader start each page at its top, as they would after a page load.
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [route.page, queue]);

  return (
    <>
      <header class="top">
        <div>
          <nav aria-label="Site">
            <Brand />
            {route.page !== "overview" && (
              <a class="crumb" href={OVERVIEW_LINK}>
                Queues
              </a>
            )}
          </nav>
          {readOnly && <Badge label="Read only" tone="plain" icon="lock" />}
          <Button kind="quiet" onClick={onSignOut}>
            Sign out
          </Button>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <Page key={queue} route={route} />
      </main>
      <Toaster />
    </>
  );
}

function Page({ route }: { route: Route }): VNode {
  switch (route.page) {
    case "overview":
      return <OverviewPage />;
    case "create":
      return <CreatePage />;
    case "queue":
      return <QueuePage {...route} />;
    case "unknown":
      return (
        <Empty icon="search" title="There is no such page" action={<a href={OVERVIEW_LINK}>See all queues</a>}>
          Check the link that brought you here.
        </Empty>
      );
  }
}
