import { Check, ChevronRight, ChevronsUpDown, Eye, LogOut, SunMoon, UserRound, type LucideIcon } from "lucide-react";
import { useState } from "react";
import { Button, Menu, MenuItem, MenuTrigger, Popover, Separator, SubmenuTrigger } from "react-aria-components";
import { useNavigate } from "react-router";
import { useQuickWrite } from "../api/hooks";
import { useActiveWorld } from "../api/orgRoles";
import { useSession } from "../session/session";
import { Avatar } from "../ui/Avatar";
import { nameOf } from "../ui/words";
import { applyTheme, savedTheme, themes } from "./theme";
import { ViewAs } from "./ViewAs";

export function UserMenu() {
  const { viewer, label } = useActiveWorld();
  const { signOut } = useSession();
  const write = useQuickWrite();
  const navigate = useNavigate();
  const [theme, setTheme] = useState(savedTheme);
  const name = nameOf(viewer.user);
  const previews = viewer.availableRoles.filter((role) => role !== viewer.role);
  return (
    <MenuTrigger>
      <Button className="switcher">
        <Avatar name={name} imageUrl={viewer.user.imageUrl} />
        <span className="lines grow"><span className="unseen">Account: </span><strong>{name}</strong><small>{label(viewer.role)}</small></span>
        <ChevronsUpDown />
      </Button>
      <Popover className="popover" placement="top start">
        <Menu className="menu">
          <MenuItem className="item" textValue="Your profile" onAction={() => void navigate(`/people/${viewer.id}`)}><UserRound />Your profile</MenuItem>
          {previews.length > 0 && (
            <Submenu label="View as" icon={Eye} chosen={viewer.effectiveRole} onChoose={(role) => write(ViewAs, { role })}
              options={[[viewer.role, `Yourself (${label(viewer.role)})`], ...previews.map((role): [string, string] => [role, label(role)])]} />
          )}
          <Submenu label="Theme" icon={SunMoon} chosen={theme} options={Object.entries(themes) as [typeof theme, string][]}
            onChoose={(next) => { applyTheme(next); setTheme(next); }} />
          <Separator className="separator" />
          <MenuItem className="item" textValue="Sign out" onAction={signOut}><LogOut />Sign out</MenuItem>
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}

interface SubmenuProps<Id> { label: string; icon: LucideIcon; chosen: Id; options: [Id, string][]; onChoose: (id: Id) => void }

function Submenu<Id extends string>({ label, icon: Icon, chosen, options, onChoose }: SubmenuProps<Id>) {
  // A phone has no room beside the menu.
  const placement = matchMedia("(width < 40rem)").matches ? "top end" : "end bottom";
  return (
    <SubmenuTrigger>
      <MenuItem className="item" textValue={label}><Icon /><span className="grow">{label}</span><ChevronRight /></MenuItem>
      <Popover className="popover" placement={placement}>
        <Menu className="menu" selectionMode="single" selectedKeys={[chosen]}>
          {options.map(([id, text]) => <MenuItem key={id} id={id} className="item" textValue={text} onAction={() => onChoose(id)}>{text}<Check className="tick" /></MenuItem>)}
        </Menu>
      </Popover>
    </SubmenuTrigger>
  );
}
