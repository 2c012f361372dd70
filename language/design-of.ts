import type { LangiumDocument } from 'langium';
import type { LacunaServices } from './lacuna-module.js';
import type { Design } from './model/design.js';

/** What a built document means. Broken parts are left out; their errors are the document's diagnostics. */
export function designOf(services: LacunaServices, document: LangiumDocument): Design {
  return services.validation.DocumentValidator.analysisOf(document).design;
}
