import { defineFetch } from './fastfetch.js';

export default defineFetch('neofetch');
