import { graphql } from "../gql";

/** Groups nest at most 8 deep, so this reaches the top. */
export const Line = graphql(`
  fragment Line on Group {
    id name everyone
    parent { id name parent { id name parent { id name parent { id name parent { id name parent { id name parent { id name } } } } } } }
  }
`);

export const maxDepth = 8;

export interface Named { id: string; name: string }
export interface Nested extends Named { parent?: Nested | null }

/** The groups above one, topmost first. */
export const ancestorsOf = ({ parent }: Nested): Nested[] => (parent ? [...ancestorsOf(parent), parent] : []);

export const groupPath = (orgId: string, id: string) => `/orgs/${orgId}/groups/${id}`;

export interface Branch<Row> extends Named {
  /** Missing for a group that is shown only because one below it is. */
  row?: Row;
  children: Branch<Row>[];
}

/** Arranges some of an org's groups under those above them, by name at each level. */
export function treeOf<Row extends Nested>(rows: Row[]): Branch<Row>[] {
  const top: Branch<Row>[] = [];
  const byId = new Map<string, Branch<Row>>();
  function place({ id, name, parent }: Nested): Branch<Row> {
    const known = byId.get(id);
    if (known) return known;
    const branch: Branch<Row> = { id, name, children: [] };
    byId.set(id, branch);
    (parent ? place(parent).children : top).push(branch);
    return branch;
  }
  for (const row of rows) place(row).row = row;
  const byName = (a: Named, b: Named) => a.name.localeCompare(b.name, undefined, { numeric: true });
  for (const branch of byId.values()) branch.children.sort(byName);
  return top.sort(byName);
}
