import type { ReactNode } from "react";
import { ChoiceField, ChoicesField } from "./choice-fields";
import type { SettingProps } from "./field-props";
import { JsonField } from "./json-field";
import { GroupField, ListField, RecordField } from "./nested-fields";
import { NumberField, SecretField, StringField, SwitchField } from "./plain-fields";
import { type FieldKind, kindOf, simplify } from "./schema";

export function SettingField(props: SettingProps): ReactNode {
  // Nested fields import this file in turn, so the table cannot be built while modules load.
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
