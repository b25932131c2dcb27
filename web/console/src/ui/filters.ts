import { useSearchParams } from "react-router";

const pageSize = 25;

/**
 * Filters and paging, kept in the address. Each `after` is one page turned, so Previous survives a reload.
 * A second list on the same page keeps its cursors under another name.
 */
export function useFilters(cursorName = "after") {
  const [params, setParams] = useSearchParams();
  const trail = params.getAll(cursorName);
  function go(changes: Record<string, string | undefined>, cursors: string[]) {
    // From the address itself, since a change made a moment ago may not have been rendered yet.
    const next = new URLSearchParams(location.search);
    next.delete(cursorName);
    for (const [name, value] of Object.entries(changes)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    for (const cursor of cursors) next.append(cursorName, cursor);
    setParams(next, { replace: "search" in changes });
  }
  return {
    get: (name: string) => params.get(name) || undefined,
    set: (changes: Record<string, string | undefined>) => go(changes, []),
    paging: { first: pageSize, after: trail.at(-1) },
    pageNumber: trail.length + 1,
    next: (cursor: string) => go({}, [...trail, cursor]),
    previous: () => go({}, trail.slice(0, -1)),
  };
}
