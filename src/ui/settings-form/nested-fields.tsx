import clsx from "clsx";
import { Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { SettingsSchema } from "@/server/api/types";
import { Button, IconButton } from "../kit/button";
import { TextField } from "../kit/controls";
import { Disclosure } from "../kit/disclosure";
import { FieldSet } from "../kit/field-set";
import { labelFor } from "../kit/label-for";
import { errorWithin, fieldTextOf, type SettingProps } from "./field-props";
import { asObject, initialValue, isApplicable, isShort, type SettingValue, simplify } from "./schema";
import { SettingField } from "./setting-field";
import { type Row, type Rows, useRows } from "./use-rows";

const SIDE_BY_SIDE = "flex flex-wrap gap-4 empty:hidden";

/** An object's fields, with the advanced ones folded away. */
export function GroupFields({ schema, path, required, value, errors, onChange }: SettingProps): ReactNode {
  const values = asObject(value);
  const fields = Object.entries(schema.properties ?? {}).filter(([, field]) => isApplicable(field, schema, values));
  const advanced = fields.filter(([, field]) => field.advanced);

  // A group that is left out keeps its stored secrets, so it has to be sent as cleared.
  const [cleared] = useState(() => (JSON.stringify(values).includes('"********"') ? "" : undefined));

  function change(name: string, next: SettingValue): void {
    const changed = { ...values, [name]: next };
    // An optional group that has been emptied is left out, so that its required fields do not bind.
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

export function GroupField(props: SettingProps): ReactNode {
  return (
    <FieldSet {...fieldTextOf(props)}>
      <div className="space-y-4 rounded-lg border p-3.5">
        <GroupFields {...props} />
      </div>
    </FieldSet>
  );
}

export function ListField(props: SettingProps): ReactNode {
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
          // Blank rows are not sent, so the server counts without them.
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

export function RecordField(props: SettingProps): ReactNode {
  const { schema, path, label, value, errors, onChange } = props;
  const item = typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};
  // A stored secret that is left out is kept, so a removed row has to be sent as cleared.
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
