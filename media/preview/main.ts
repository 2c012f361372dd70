import './shared/theme.css';
import './shared/controls.css';
import './frame/frame.css';
import { editorHost } from './frame/editor-host.js';
import { startFrame } from './frame/frame.js';
import { reportHost } from './frame/report-host.js';
import { readReportData } from './report-data.js';
import { views } from './views.js';

const report = document.getElementById('report')?.textContent;
startFrame(report ? reportHost(readReportData(report)) : editorHost(), views);
