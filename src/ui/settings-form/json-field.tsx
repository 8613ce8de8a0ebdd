import { type ChangeEvent, type ReactNode, useState } from "react";
import { Field } from "../kit/field";
import { errorWithin, fieldTextOf, type SettingProps } from "./field-props";

const NOT_JSON = 'This is not JSON. Write text in quotes, a list as [1, 2], a group as {"name": "value"}.';

export function JsonField(props: SettingProps): ReactNode {
  const { schema, path, value, errors, onChange } = props;
  const [text, setText] = useState(() => JSON.stringify(value, null, 2) ?? "");
  const [malformed, setMalformed] = useState(false);

  function change({ target }: ChangeEvent<HTMLTextAreaElement>): void {
    setText(target.value);
    try {
      onChange(target.value.trim() ? JSON.parse(target.value) : undefined);
      target.setCustomValidity("");
    } catch {
      // It stops the form from sending the last value that did parse.
      target.setCustomValidity(NOT_JSON);
    }
    setMalformed(!target.validity.valid);
  }

  return (
    <Field
      {...fieldTextOf(props)}
      help={schema.description ?? "Written as JSON."}
      error={malformed ? NOT_JSON : errorWithin(errors, path)}
    >
      {(control) => (
        <textarea
          {...control}
          rows={3}
          spellCheck={false}
          placeholder={schema.placeholder}
          className="control py-2 font-mono text-xs"
          value={text}
          onChange={change}
        />
      )}
    </Field>
  );
}
