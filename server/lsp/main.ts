import { createConnection, ProposedFeatures } from 'vscode-languageserver/node.js';
import { EvaluationService } from '../evaluation/evaluation-service.js';
import { startServer } from './server.js';

startServer(createConnection(ProposedFeatures.all), new EvaluationService(new URL('./worker.js', import.meta.url)));
