import { messageOf } from "../../model/errors";
import { isObject } from "../../model/json";
import { megabytes } from "../../model/limits";

/** Returns a plugin's object as JSON, or throws an error that says why it cannot be stored. */
export function serialise(what: string, value: unknown, maxBytes: number): string {
  if (!isObject(value)) throw new Error(`The plugin's ${what} must be an object.`);
  let json: string;
  try {
    json = JSON.stringify(value, (key, part) => {
      if (part instanceof Set || part instanceof Map)
        throw new Error(`"${key}" is a ${part.constructor.name}. Use an array or an object.`);
      return part;
    });
  } catch (error) {
    throw new Error(`The plugin's ${what} cannot be stored as JSON: ${messageOf(error).split("\n")[0]}`);
  }
  if (json.length > maxBytes)
    throw new Error(`The plugin's ${what} is ${megabytes(json.length)}, and can be at most ${megabytes(maxBytes)}.`);
  return json;
}
