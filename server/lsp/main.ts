import { createConnection, ProposedFeatures } from 'vscode-languageserver/node.js';
import { EvaluationService } from '../evaluation/evaluation-service.js';
import { withDiagnosticLinks } from './diagnostic-links.js';
import { startServer } from './server.js';

// A second worker stands ready, so that the first estimate does not wait for one to start.
const service = new EvaluationService(new URL('./worker.js', import.meta.url), { firstWorkers: 2 });
const manual = new URL('../docs/diagnostics.md', import.meta.url);
startServer(withDiagnosticLinks(createConnection(ProposedFeatures.all), manual), service);
