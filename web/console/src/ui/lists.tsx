import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { graphql } from "../gql";
import type { MoreFragment } from "../gql/graphql";
import { Button } from "./Button";
import { useFilters } from "./filters";
import { Pending } from "./states";
import { count } from "./words";

export const More = graphql(`fragment More on PageInfo { hasNextPage endCursor }`);

interface PagedProps<Row> {
  answer: { problem: string | undefined; fetching: boolean };
  page: { nodes: Row[]; pageInfo: MoreFragment; totalCount?: number } | null | undefined;
  empty: ReactNode;
  /** As given to useFilters. */
  cursorName?: string;
}

/** One page of a list, with its loading, failed and empty states. */
export function Paged<Row>({ answer, page, empty, cursorName, children }: PagedProps<Row> & { children: (rows: Row[]) => ReactNode }) {
  const { pageNumber, next, previous } = useFilters(cursorName);
  if (!page) return <Pending answer={answer} />;
  const { hasNextPage, endCursor } = page.pageInfo;
  const turns = hasNextPage || pageNumber > 1;
  return (
    <div aria-busy={answer.fetching}>
      {page.nodes.length > 0 ? children(page.nodes) : empty}
      {(turns || !!page.totalCount) && (
        <div className="pager">
          <span role="status">{[page.totalCount !== undefined && count(page.totalCount, "result"), turns && `Page ${pageNumber}`].filter(Boolean).join(" · ")}</span>
          {turns && <Button isDisabled={pageNumber === 1} onPress={previous}><ChevronLeft />Previous</Button>}
          {turns && <Button isDisabled={!hasNextPage} onPress={() => { if (endCursor && !answer.fetching) next(endCursor); }}>Next<ChevronRight /></Button>}
        </div>
      )}
    </div>
  );
}

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** A `minor` column is left out on a phone, and `actions` has its title for screen readers only. */
  kind?: "minor" | "actions";
}

interface TableProps<Row> { label: string; columns: Column<Row>[]; rowKey: (row: Row) => string }

export function Table<Row>({ label, columns, rowKey, rows }: TableProps<Row> & { rows: Row[] }) {
  return (
    <table className="table" aria-label={label}>
      <thead>
        <tr>{columns.map(({ title, kind }) => <th key={title} scope="col" className={kind}><span className={kind === "actions" ? "unseen" : undefined}>{title}</span></th>)}</tr>
      </thead>
      <tbody>
        {rows.map((row) => <tr key={rowKey(row)}>{columns.map(({ title, kind, cell }) => <td key={title} className={kind}>{cell(row)}</td>)}</tr>)}
      </tbody>
    </table>
  );
}

export function PagedTable<Row>({ answer, page, empty, cursorName, ...table }: PagedProps<Row> & TableProps<Row>) {
  return <Paged answer={answer} page={page} empty={empty} cursorName={cursorName}>{(rows) => <Table {...table} rows={rows} />}</Paged>;
}
