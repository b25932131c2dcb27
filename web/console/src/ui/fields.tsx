import { Check, ChevronDown, Search } from "lucide-react";
import { useEffect, useEffectEvent, useState, type ReactNode, type Ref } from "react";
import {
  Button, CheckboxButton, CheckboxField, FieldError, Input, Label, ListBox, ListBoxItem, Popover, RadioButton, RadioField, RadioGroup,
  SearchField, Select, SelectValue, Text, TextArea, TextField, type TextFieldProps,
} from "react-aria-components";

export function TextInput({ label, hint, placeholder, ...props }: TextFieldProps & { label: string; hint?: string; placeholder?: string }) {
  return (
    <TextField {...props} className="field">
      <Label>{label}</Label>
      <Input className="control" placeholder={placeholder} />
      {hint && <Text slot="description">{hint}</Text>}
      <FieldError className="field-error" />
    </TextField>
  );
}

export function LongTextInput({ label, hint, ref, ...props }: TextFieldProps & { label: string; hint: string; ref?: Ref<HTMLTextAreaElement> }) {
  return (
    <TextField {...props} className="field">
      <Label>{label}</Label>
      <TextArea ref={ref} className="control" rows={3} spellCheck={false} autoCapitalize="none" />
      <Text slot="description">{hint}</Text>
    </TextField>
  );
}

export function Checkbox({ children, ...props }: { isSelected: boolean; isDisabled?: boolean; onChange: (on: boolean) => void; children: ReactNode }) {
  return <CheckboxField {...props} className="tick-field"><CheckboxButton className="checkbox">{children}</CheckboxButton></CheckboxField>;
}

export interface Option { id: string; label: string }

/** A choice among a few ways to do something, side by side. */
export function Segments({ label, options, ...props }: { label: string; options: Option[]; value: string; onChange: (id: string) => void }) {
  return (
    <RadioGroup {...props} className="segments" aria-label={label} orientation="horizontal">
      {options.map((option) => <RadioField key={option.id} value={option.id}><RadioButton className="segment">{option.label}</RadioButton></RadioField>)}
    </RadioGroup>
  );
}

interface ChoiceProps {
  label: string;
  options: Option[];
  value: string | undefined;
  onChange: (value: string | undefined) => void;
  /** The label of an option that stands for no value. */
  any?: string;
  /** Leaves the label to screen readers. */
  compact?: boolean;
}

// No key, kind or permission has a space in it.
const noValue = "no value";

export function Choice({ label, options, value, onChange, any, compact }: ChoiceProps) {
  const all = any ? [{ id: noValue, label: any }, ...options] : options;
  return (
    <Select className="field" placeholder="Choose…" value={value ?? (any ? noValue : null)} onChange={(id) => onChange(id === noValue ? undefined : String(id))}>
      <Label className={compact ? "unseen" : "label"}>{label}</Label>
      <Button className="control"><SelectValue className="clip">{({ selectedText, defaultChildren }) => selectedText || defaultChildren}</SelectValue><ChevronDown /></Button>
      <Popover className="popover">
        <ListBox className="menu" items={all}>
          {(option) => <ListBoxItem className="item" textValue={option.label}>{option.label}<Check className="tick" /></ListBoxItem>}
        </ListBox>
      </Popover>
    </Select>
  );
}

/** Reports what was typed once the typing pauses, and follows `value` when that changes by itself, as on Back. */
export function SearchInput({ label, value = "", onChange }: { label: string; value: string | undefined; onChange: (value: string) => void }) {
  const [draft, setDraft] = useState({ text: value, base: value, sent: value });
  if (draft.base !== value) setDraft({ text: value === draft.sent ? draft.text : value, base: value, sent: value });
  const send = useEffectEvent(() => {
    if (draft.text === value) return;
    setDraft({ ...draft, sent: draft.text });
    onChange(draft.text);
  });
  useEffect(() => {
    const timer = setTimeout(send, 250);
    return () => clearTimeout(timer);
  }, [draft.text]);
  return (
    <SearchField className="search" aria-label={label} maxLength={200} value={draft.text} onChange={(text) => setDraft({ ...draft, text })}>
      <Search />
      <Input className="control" placeholder={label} />
    </SearchField>
  );
}
