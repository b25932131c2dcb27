import { ChevronsUpDown, Search } from "lucide-react";
import { useId } from "react";
import { Autocomplete, Button, Dialog, DialogTrigger, Input, Menu, MenuItem, Popover, SearchField } from "react-aria-components";
import type { Option } from "./fields";

export interface FinderProps {
  label: string;
  /** The label of an option that stands for no value. */
  any?: string;
  onChange: (id: string | undefined) => void;
}

interface Found {
  chosen: string | undefined;
  options: (Option & { detail?: string | null; disabled?: boolean })[];
  /** What to say when there are no options. */
  status: string;
  search: string;
  onSearch: (text: string) => void;
}

/** Chooses one row of a list too long to load whole. The caller does the searching. */
export function Finder({ label, any, onChange, chosen, options, status, search, onSearch }: FinderProps & Found) {
  const id = useId();
  const all = any && !search ? [{ id: "any", label: any }, ...options] : options;
  return (
    <div className="field">
      <span className="label" id={`${id}-label`}>{label}</span>
      <DialogTrigger onOpenChange={() => onSearch("")}>
        <Button className="control" aria-labelledby={`${id}-label ${id}-value`}>
          <span className="clip" id={`${id}-value`}>{chosen ?? any ?? "Choose…"}</span><ChevronsUpDown />
        </Button>
        <Popover className="popover" placement="bottom start">
          <Dialog aria-label={label} className="finder">
            {({ close }) => (
              <Autocomplete inputValue={search} onInputChange={onSearch}>
                <SearchField className="search" aria-label="Search" maxLength={200} autoFocus><Search /><Input className="control" placeholder="Search" /></SearchField>
                <Menu className="menu" aria-label={label} items={all} renderEmptyState={() => <p className="item muted">{status}</p>}
                  onAction={(key) => { onChange(key === "any" ? undefined : String(key)); close(); }}>
                  {(option: Found["options"][number]) => (
                    <MenuItem className="item" textValue={option.label} isDisabled={option.disabled}>
                      <span className="lines"><span>{option.label}</span><small>{option.detail}</small></span>
                    </MenuItem>
                  )}
                </Menu>
              </Autocomplete>
            )}
          </Dialog>
        </Popover>
      </DialogTrigger>
    </div>
  );
}
