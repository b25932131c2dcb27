import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { useWorld } from "../api/viewer";
import { Choice, SearchInput } from "../ui/fields";
import { useFilters } from "../ui/filters";
import { Empty } from "../ui/states";

const statuses = [{ id: "ACTIVE" as const, label: "Active" }, { id: "SUSPENDED" as const, label: "Suspended" }];

/** The arguments that the lists of users and of members share. */
export function usePeopleFilters() {
  const { get, paging } = useFilters();
  return { ...paging, search: get("search"), role: get("role"), status: statuses.find(({ id }) => id === get("status"))?.id };
}

export function PeopleFilters({ kind, children }: { kind: "platform" | "org"; children?: ReactNode }) {
  const { set } = useFilters();
  const { search, role, status } = usePeopleFilters();
  const roles = useWorld().rolesAt(kind).map(({ key, label }) => ({ id: key, label }));
  return (
    <div className="toolbar">
      <SearchInput label="Search by name or email" value={search} onChange={(search) => set({ search })} />
      <Choice compact label="Role" any="All roles" options={roles} value={role} onChange={(role) => set({ role })} />
      <Choice compact label="Status" any="Any status" options={statuses} value={status} onChange={(status) => set({ status })} />
      {children}
    </div>
  );
}

export const nobody = <Empty icon={SearchX} title="Nobody to show">Try other filters. People who rank above you may not be listed.</Empty>;
