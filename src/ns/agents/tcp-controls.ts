import { type ControlDeclaration, GENERAL_KERNEL_PARAMETERS, type TcpSettings } from "../../network/tcp-settings.js";
import { type NsContext, unsupported } from "../context.js";
import type { NsClass } from "../tables/ns-class.js";
import type { Settings } from "../tables/settings.js";

type Translation = (settings: Settings) => TcpSettings;

/** A hidden setting: the place of a Linux sender's law among the declarations, from 1. */
export const KERNEL_CHOICE = "select_ca";

/** A kernel's parameter is a hidden setting too. */
export function hiddenName(parameter: string): string {
  return `${KERNEL_CHOICE} ${parameter}`;
}

/** Gives the TCP classes the variables that congestion controls declare. */
export function controlClasses(declarations: readonly ControlDeclaration[]): NsClass[] {
  return declarations.flatMap(({ className = "Agent/TCP", variables }) =>
    variables ? [{ name: className, variables }] : [],
  );
}

/** Chooses each TCP's congestion control from those that are declared. */
export class ControlChoice {
  private readonly translations = new Map<Translation, Translation>();

  constructor(private readonly context: NsContext) {}

  /** It lasts, so that senders alike share their record. */
  after(translate: Translation): Translation {
    let whole = this.translations.get(translate);
    if (!whole) this.translations.set(translate, (whole = (settings) => this.choose(translate(settings), settings)));
    return whole;
  }

  private choose(plain: TcpSettings, settings: Settings): TcpSettings {
    const { controls } = this.context.options.declarations;
    const kernelLaw = controls[settings.number(KERNEL_CHOICE) - 1] as ControlDeclaration | undefined;
    const parameters = Object.fromEntries(
      kernelLaw
        ? Object.keys({ ...GENERAL_KERNEL_PARAMETERS, ...kernelLaw.kernelParameters }).map((name) => [
            name,
            settings.number(hiddenName(name)),
          ])
        : controls.flatMap(({ variables = {} }) => Object.keys(variables).map((name) => [name, settings.number(name)])),
    );
    const windowOption = settings.number("windowOption_");
    const law =
      kernelLaw ??
      controls.findLast((control) => control.isChosen?.({ ...plain, parameters })) ??
      controls.find((control) => control.windowOption === windowOption);
    if (!law) throw unsupported(`TCP's windowOption_ ${windowOption}`);
    if (law.warning) this.context.warn(law.warning);
    const chosen = { ...plain, congestionControl: law.name, parameters };
    return { ...chosen, ...law.adapt?.(chosen) };
  }
}
