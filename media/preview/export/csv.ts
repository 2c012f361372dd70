export { csvOf } from '../../../language/model/csv.js';
