import { Ellipsis, type LucideIcon } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Menu, MenuItem, MenuTrigger, Popover } from "react-aria-components";
import { Button, type Tone } from "./Button";

/** Something to do that opens a dialog first. */
export interface Action {
  label: string;
  icon: LucideIcon;
  danger?: boolean;
  dialog: (close: () => void) => ReactNode;
}

/** Something to do at once. */
interface QuickAction extends Omit<Action, "dialog"> { run: () => void }

export function ActionButton({ label, icon: Icon, tone, dialog }: Action & { tone?: Tone }) {
  const [open, setOpen] = useState(false);
  return <><Button tone={tone} onPress={() => setOpen(true)}><Icon />{label}</Button>{open && dialog(() => setOpen(false))}</>;
}

/** A menu of the actions that are not false. With none, it shows nothing. */
export function ActionMenu({ label, text, actions }: { label: string; text?: string; actions: (Action | QuickAction | false)[] }) {
  // The action is kept as it was when chosen, so its dialog acts on what the person saw.
  const [open, setOpen] = useState<Action>();
  const offered = actions.filter((action) => action !== false);
  return (
    <>
      {offered.length > 0 && (
        <MenuTrigger>
          <Button tone={text ? "plain" : "quiet"} aria-label={label}>{text}<Ellipsis /></Button>
          <Popover className="popover" placement="bottom end">
            <Menu className="menu">
              {offered.map((action, i) => (
                <MenuItem key={i} className={action.danger ? "item bad" : "item"} textValue={action.label}
                  onAction={() => ("run" in action ? action.run() : setOpen(action))}>
                  <action.icon />{action.label}
                </MenuItem>
              ))}
            </Menu>
          </Popover>
        </MenuTrigger>
      )}
      {open?.dialog(() => setOpen(undefined))}
    </>
  );
}
