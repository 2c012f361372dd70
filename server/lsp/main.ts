import { createConnection, ProposedFeatures } from 'vscode-languageserver/node.js';
import { EvaluationService } from '../evaluation/evaluation-service.js';
import { startServer } from './server.js';

// A second worker stands ready, so that the first estimate does not wait for one to start.
const service = new EvaluationService(new URL('./worker.js', import.meta.url), { firstWorkers: 2 });
startServer(createConnection(ProposedFeatures.all), service);
