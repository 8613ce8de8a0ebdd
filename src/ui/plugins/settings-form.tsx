import clsx from "clsx";
import { Plus, X } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import type { JsonObject, SettingsSchema } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import { Button, IconButton } from "../kit/button";
import { Disclosure, FieldSet, TextField } from "../kit/fields";
import { labelFor } from "../kit/text";
import {
  ChoiceField,
  ChoicesField,
  errorWithin,
  fieldTextOf,
  JsonField,
  NumberField,
  SecretField,
  type SettingProps,
  StringField,
  SwitchField,
} from "./settings-fields";
import {
  asObject,
  type FieldKind,
  initialValue,
  isApplicable,
  isShort,
  kindOf,
  type SettingValue,
  simplify,
} from "./settings-schema";

const SIDE_BY_SIDE = "flex flex-wrap gap-4 empty:hidden";

type SettingsFormProps = {
  schema: SettingsSchema;
  value: JsonObject;
  errors: FieldErrors;
  onChange(value: JsonObject): void;
};

/** The form fields for a plugin's settings, generated from the plugin's JSON Schema. */
export function SettingsForm({ schema, onChange, ...rest }: SettingsFormProps): ReactNode {
  const field = { ...rest, schema, path: "config", label: "Settings", required: true };
  const change = (value: SettingValue): void => onChange(asObject(value));
  const isUnion = schema.anyOf ?? schema.oneOf ?? schema.allOf;
  const isGroup = schema.properties ?? (!isUnion && typeof schema.additionalProperties !== "object");
  return isGroup ? <GroupFields {...field} onChange={change} /> : <SettingField {...field} onChange={change} />;
}

/** Renders the control that suits a setting's schema. Groups, lists and records call this for their own fields. */
function SettingField(props: SettingProps): ReactNode {
  const controls: Record<FieldKind, (props: SettingProps) => ReactNode> = {
    text: StringField,
    secret: SecretField,
    number: NumberField,
    switch: SwitchField,
    choice: ChoiceField,
    choices: ChoicesField,
    list: ListField,
    group: GroupField,
    record: RecordField,
    json: JsonField,
  };
  const schema = simplify(props.schema);
  const Control = controls[kindOf(schema)];
  return <Control {...props} schema={schema} />;
}

/** Renders the fields of an object. Advanced fields are collapsed under "More settings". */
function GroupFields({ schema, path, required, value, errors, onChange }: SettingProps): ReactNode {
  const values = asObject(value);
  const fields = Object.entries(schema.properties ?? {}).filter(([, field]) => isApplicable(field, schema, values));
  const advanced = fields.filter(([, field]) => field.advanced);

  // The value to send once the user has emptied this group. It is normally undefined, which leaves the group out. But
  // the server keeps the stored secrets of a group that is left out, so a group that has some is sent as "" instead.
  const [cleared] = useState(() => (JSON.stringify(values).includes('"********"') ? "" : undefined));

  function change(name: string, next: SettingValue): void {
    const changed = { ...values, [name]: next };
    // An optional group whose fields are all empty is left out, so that its required fields cause no errors.
    const isBlank = (inner: SettingValue): boolean =>
      inner === undefined || (inner === "" && !!schema.required?.length);
    const emptied = !required && Object.values(changed).every(isBlank);
    onChange(emptied ? cleared : changed);
  }

  const renderField = ([name, field]: [string, SettingsSchema]): ReactNode => (
    <div key={name} className={clsx("flex min-w-0 grow", isShort(field) ? "basis-52" : "basis-full")}>
      <SettingField
        schema={field}
        path={`${path}.${name}`}
        label={field.title ?? labelFor(name)}
        required={!!schema.required?.includes(name)}
        value={values[name]}
        errors={errors}
        onChange={(next) => change(name, next)}
      />
    </div>
  );

  return (
    <>
      <div className={SIDE_BY_SIDE}>{fields.filter(([, field]) => !field.advanced).map(renderField)}</div>
      {advanced.length > 0 && (
        <Disclosure label="More settings" forceOpen={advanced.some(([name]) => errorWithin(errors, `${path}.${name}`))}>
          <div className={SIDE_BY_SIDE}>{advanced.map(renderField)}</div>
        </Disclosure>
      )}
    </>
  );
}

function GroupField(props: SettingProps): ReactNode {
  return (
    <FieldSet {...fieldTextOf(props)}>
      <div className="space-y-4 rounded-lg border p-3.5">
        <GroupFields {...props} />
      </div>
    </FieldSet>
  );
}

function ListField(props: SettingProps): ReactNode {
  const { schema, path, label, value, errors, onChange } = props;
  const item = schema.items ?? {};
  const filled = (rows: Row[]): Row[] => rows.filter((row) => row.value !== undefined);
  const list = useRows(Array.isArray(value) ? value.map((entry) => ["", entry]) : [], (rows) =>
    onChange(filled(rows).map((row) => row.value ?? null)),
  );
  return (
    <RowsField field={props} list={list} item={item}>
      {(row, number) => (
        <SettingField
          hideLabel
          required
          schema={item}
          // Blank rows are not sent, so the index in the server's error paths does not count them.
          path={`${path}.${filled(list.rows).indexOf(row)}`}
          label={`${label} ${number}`}
          value={row.value}
          errors={errors}
          onChange={(next) => list.edit(row.id, { value: next })}
        />
      )}
    </RowsField>
  );
}

function RecordField(props: SettingProps): ReactNode {
  const { schema, path, label, value, errors, onChange } = props;
  const item = typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};
  // If the values are secrets, each stored name is sent with "" unless a row still has that name. That clears the
  // secret of a removed or renamed row, which the server would keep if the name were only left out.
  const [cleared] = useState(() =>
    simplify(item).writeOnly
      ? Object.entries(asObject(value)).flatMap(([name, stored]) => (stored ? [[name, ""]] : []))
      : [],
  );
  const list = useRows(Object.entries(asObject(value)), (rows) => {
    const entries = rows.filter((row) => row.name || row.value).map((row) => [row.name, row.value ?? ""]);
    onChange(Object.fromEntries([...cleared, ...entries]));
  });
  return (
    <RowsField field={props} list={list} item={item}>
      {(row, number) => (
        <>
          <TextField
            hideLabel
            label={`${label} ${number} name`}
            placeholder="Name"
            value={row.name}
            onChange={(name) => list.edit(row.id, { name })}
          />
          <SettingField
            hideLabel
            required
            schema={{ placeholder: "Value", ...item }}
            path={`${path}.${row.name}`}
            label={`${label} ${number} value`}
            value={row.value}
            errors={errors}
            onChange={(next) => list.edit(row.id, { value: next })}
          />
        </>
      )}
    </RowsField>
  );
}

type RowsFieldProps = {
  field: SettingProps;
  list: Rows;
  item: SettingsSchema;
  children(row: Row, number: number): ReactNode;
};

function RowsField({ field, list, item, children }: RowsFieldProps): ReactNode {
  return (
    <FieldSet {...fieldTextOf(field)}>
      <div className="space-y-2">
        {list.rows.map((row, index) => (
          <div key={row.id} className="flex items-start gap-2">
            {children(row, index + 1)}
            <IconButton
              icon={X}
              label={`Remove ${field.label} ${index + 1}`}
              className="mt-0.5"
              onClick={() => list.remove(row.id)}
            />
          </div>
        ))}
        <Button icon={Plus} onClick={() => list.add(initialValue(item, true))}>
          Add to {field.label}
        </Button>
      </div>
    </FieldSet>
  );
}

type Row = { id: number; name: string; value: SettingValue };

type Rows = {
  rows: Row[];
  add(value: SettingValue): void;
  edit(id: number, patch: Partial<Row>): void;
  remove(id: number): void;
};

/**
 * Holds the rows of a list, or of a record of names and values. Each row has an id to use as its React key, because its
 * name can be blank or edited, and its index changes when an earlier row is removed.
 */
function useRows(initial: [name: string, value: SettingValue][], onChange: (rows: Row[]) => void): Rows {
  const [rows, setRows] = useState(() => initial.map(([name, value], id) => ({ id, name, value })));
  const nextId = useRef(rows.length);

  function commit(next: Row[]): void {
    setRows(next);
    onChange(next);
  }

  return {
    rows,
    add: (value) => commit([...rows, { id: nextId.current++, name: "", value }]),
    edit: (id, patch) => commit(rows.map((row) => (row.id === id ? { ...row, ...patch } : row))),
    remove: (id) => commit(rows.filter((row) => row.id !== id)),
  };
}
