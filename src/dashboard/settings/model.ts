import type { GivenSettings, Settings } from "../../client/index.ts";
import { resolveSettings } from "../../protocol/settings.ts";
import { badField } from "../lib/fault.ts";
import { fromTexts, mergePatch, parseObject, type Texts, type Tree, toTexts } from "./draft.ts";
import { settingGroups } from "./specs.ts";

const SPECS = settingGroups([]).flatMap((group) => group.specs);

export interface TargetDraft {
  name: string;
  dispatcher: string;
  config: string;
}

/** A queue's settings while they are edited. */
export interface Draft {
  texts: Texts;
  targets: TargetDraft[];
}

/** A draft, and the one that it began as. */
export interface Edit {
  base: Draft;
  draft: Draft;
}

export function toDraft(settings: GivenSettings | Settings): Draft {
  const texts = toTexts(SPECS, settings);
  // Burst credit with nothing given is on, which two empty fields would not say.
  if (settings.burst) texts["burst.softQuota"] ||= "0";
  const targets = Object.entries(settings.targets ?? {}).map(([name, { dispatcher, config }]) => ({
    name,
    dispatcher,
    config: config && Object.keys(config).length > 0 ? JSON.stringify(config, null, 2) : "",
  }));
  return { texts, targets };
}

/** A view has every default filled in. They show as empty fields, so that what was chosen stands out. */
export function withoutDefaults(settings: Settings): GivenSettings {
  const { unit, delivery } = settings;
  const kept = { unit: unit === "bytes" ? unit : undefined, delivery: delivery && { target: delivery.target } };
  const chosen: GivenSettings = mergePatch({ ...resolveSettings(kept) }, { ...settings });
  return { ...chosen, unit: kept.unit, delivery: kept.delivery && { ...kept.delivery, ...chosen.delivery } };
}

export function fromDraft({ texts, targets }: Draft): Tree {
  const { delivery, ...values } = fromTexts(SPECS, texts);
  const entries = targets.map(({ name, dispatcher, config }, at) => {
    if (targets.findIndex((other) => other.name === name) < at) {
      throw badField(`targets.${name}`, "Two targets have this name. Rename one.");
    }
    return [name, { dispatcher, config: parseObject(`targets.${name}.config`, config) ?? {} }];
  });
  // A group that is emptied stays, or its patch would be a null that clears what others have set in it since.
  const groups = { retry: {}, laneDefaults: {} };
  return {
    ...groups,
    ...values,
    ...(texts["delivery.target"] ? { delivery } : {}),
    targets: Object.fromEntries(entries),
  };
}
