import type { VNode } from "preact";
import { Field } from "../ui/field.tsx";
import type { BodyText, Format } from "./body.ts";

const FORMATS: [Format, string][] = [
  ["json", "JSON, exactly as typed"],
  ["text", "Text"],
  ["base64", "Bytes, in base64"],
];

export interface Content extends BodyText {
  /** A JSON object, or empty. */
  headers: string;
}

export function ContentFields({
  content,
  onChange,
}: {
  content: Content;
  onChange: (content: Content) => void;
}): VNode {
  return (
    <>
      <Field
        name="body"
        label="Body"
        rows={8}
        value={content.text}
        onChange={(text) => onChange({ ...content, text })}
      />
      <div class="fields long-last">
        <Field
          name="format"
          label="Format"
          options={FORMATS}
          value={content.format}
          onChange={(format) => onChange({ ...content, format: format as Format })}
        />
        <Field
          name="headers"
          label="Headers"
          placeholder={'{"name": "value"}'}
          value={content.headers}
          onChange={(headers) => onChange({ ...content, headers })}
        />
      </div>
    </>
  );
}
