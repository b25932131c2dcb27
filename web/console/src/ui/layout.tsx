import type { ReactNode } from "react";
import { NavLink } from "react-router";

export function Page({ title, about, picture, actions, children }: { title: string; about?: ReactNode; picture?: ReactNode; actions?: ReactNode; children: ReactNode }) {
  return (
    <div className="page">
      <title>{`${title} · Lintel`}</title>
      <header className="page-head">
        {picture}
        <div className="grow"><h1>{title}</h1>{about && <p className="muted">{about}</p>}</div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Card({ title, about, actions, children }: { title?: string; about?: ReactNode; actions?: ReactNode; children?: ReactNode }) {
  return (
    <section className="card">
      {title && <div className="card-head"><div className="grow"><h2>{title}</h2>{about && <p className="muted">{about}</p>}</div>{actions}</div>}
      {children}
    </section>
  );
}

/** Links to the parts of one page. */
export function Tabs({ label, tabs }: { label: string; tabs: ({ to: string; label: string; hasPages?: boolean } | false)[] }) {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map((tab) => tab && <NavLink key={tab.to} to={tab.to} end={!tab.hasPages}>{tab.label}</NavLink>)}
    </nav>
  );
}

export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return <dl className="facts">{Object.entries(facts).map(([name, value]) => value && <div key={name}><dt>{name}</dt><dd>{value}</dd></div>)}</dl>;
}
