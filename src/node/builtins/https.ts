import { httpModule } from './parts/http-client.js';

export default httpModule('https:');
