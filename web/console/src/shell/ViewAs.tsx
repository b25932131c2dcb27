import { Eye } from "lucide-react";
import { useFreshness } from "../api/client";
import { useQuickWrite } from "../api/hooks";
import { useActiveWorld } from "../api/orgRoles";
import { graphql } from "../gql";
import { Button } from "../ui/Button";

export const ViewAs = graphql(`mutation ViewAs($role: RoleKey) { viewAs(role: $role) { id } }`);

export function ViewAsBanner() {
  const { viewer, label } = useActiveWorld();
  const write = useQuickWrite();
  return (
    <div role="status" className="banner-slot">
      {viewer.isViewingAs && (
        <div className="banner">
          <Eye />
          <p className="grow">
            Viewing as <strong>{label(viewer.effectiveRole)}</strong>.{" "}
            <span className="minor">Only the app’s navigation changes. You still act as {label(viewer.role)}.</span>
          </p>
          <Button onPress={() => write(ViewAs, { role: null })}>Exit preview</Button>
        </div>
      )}
    </div>
  );
}

interface Item { label: string; href: string; children?: Item[] }

/** The adopter's navigation as the effective role sees it. Its paths are the app's, so they are not links here. */
export function AppNav() {
  const { viewer, label } = useActiveWorld();
  const { live } = useFreshness();
  return (
    <section className={viewer.isViewingAs ? "app-nav previewing" : "app-nav"} aria-label="Your app’s navigation">
      <div className="app-nav-head">
        <span className="lines grow"><strong>Your app’s navigation</strong><small>as {label(viewer.effectiveRole)}</small></span>
        <span className={live ? "status active" : "status"}>{live ? "Live" : "Connecting"}</span>
      </div>
      {viewer.nav.length > 0 ? <Items items={viewer.nav} /> : <p className="muted">This role sees no entries.</p>}
    </section>
  );
}

function Items({ items }: { items: Item[] }) {
  return (
    <ul>
      {items.map((item, i) => (
        <li key={i}>
          <div><span data-testid="nav-label">{item.label}</span><code className="clip" title={item.href}>{item.href}</code></div>
          {!!item.children?.length && <Items items={item.children} />}
        </li>
      ))}
    </ul>
  );
}
