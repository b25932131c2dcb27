import { type NavItem, useCan, useNav, useRoute, useViewer } from "@lintel/react";
import type { ReactNode } from "react";
import { Navigate, NavLink, useLocation } from "react-router";
import { OrgPicker } from "./OrgPicker";
import { ViewAsBanner, ViewAsPicker } from "./ViewAs";

export function App({ account }: { account: ReactNode }) {
  const { error } = useViewer();
  const nav = useNav();
  return (
    <>
      <header>
        <div className="bar">
          <strong>Your app</strong>
          <OrgPicker />
          <ViewAsPicker />
          {account}
        </div>
        <ViewAsBanner />
      </header>
      <div className="columns">
        <nav aria-label="Main">
          <Links items={nav} />
        </nav>
        <main>
          {error ? (
            <p role="alert">{error.message}</p>
          ) : (
            <Guard>
              <Page />
            </Guard>
          )}
        </main>
      </div>
    </>
  );
}

function Links({ items }: { items: NavItem[] }) {
  return (
    <ul>
      {items.map((item) => (
        <li key={item.label + item.href}>
          <NavLink to={item.href}>{item.label}</NavLink>
          {item.children?.length ? <Links items={item.children} /> : null}
        </li>
      ))}
    </ul>
  );
}

/** Shows its children only while the policy's routes allow the path. */
function Guard({ children }: { children: ReactNode }) {
  const { pathname, key } = useLocation();
  const home = useViewer().viewer?.home ?? "/";
  const { allowed, redirect, loading, error } = useRoute(pathname);
  // Only on arrival, or a rule that redirects to / could send the viewer round for ever.
  if (pathname === "/" && key === "default" && home !== "/") return <Navigate to={home} replace />;
  if (loading) return <p role="status">Loading…</p>;
  if (error) return <p role="alert">{error.message}</p>;
  if (allowed) return children;
  if (redirect && redirect !== pathname) return <Navigate to={redirect} replace />;
  return <h1>You cannot open this page</h1>;
}

/** Your <Routes> go here. */
function Page() {
  const { pathname } = useLocation();
  const { viewer } = useViewer();
  const title = useNav()
    .flatMap((item) => [...(item.children ?? []), item])
    .find((item) => item.href === pathname)?.label;
  const invite = useCan("invites.manage");
  if (!viewer) return <h1>Sign in to begin</h1>;
  return (
    <>
      <h1>{title ?? pathname}</h1>
      <p>
        Hello, {viewer.user.name ?? viewer.user.email}
        {viewer.activeOrg && ` of ${viewer.activeOrg.name}`}.
      </p>
      {invite.reason && (
        <p>
          <strong>{invite.allowed ? "You can invite people." : "You cannot invite people."}</strong> {invite.reason}
        </p>
      )}
    </>
  );
}
