import type { LangiumDocument } from 'langium';
import type { LacunaServices } from './lacuna-module.js';
import type { Design } from './model/design.js';
import type { SweepPlan } from './model/sweep.js';

/** What a built document means. Broken parts are left out; their errors are the document's diagnostics. */
export function designOf(services: LacunaServices, document: LangiumDocument): Design {
  return services.validation.DocumentValidator.analysisOf(document).design;
}

/** The sound sweeps of a built document. They can lower points only until it, or an import, is built again. */
export function sweepsOf(services: LacunaServices, document: LangiumDocument): SweepPlan[] {
  return services.validation.DocumentValidator.analysisOf(document).sweeps;
}
