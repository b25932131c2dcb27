import { useData } from "../api/hooks";
import { graphql } from "../gql";

const NameOfGroup = graphql(`query NameOfGroup($id: ID!) { group(id: $id) { name } }`);

/** An event may have only a group's id. The server answers alike for one that is deleted and one that is hidden. */
export function GroupName({ id }: { id: string }) {
  const { data, problem } = useData(NameOfGroup, { id });
  return data?.group?.name ?? (problem ? "a deleted or hidden group" : "…");
}
