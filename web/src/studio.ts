/** The page of `keypiece studio`. */

import { embedded } from "./common/payload";
import { Studio } from "./studio/app";
import "./style/studio.css";
import "./style/forms.css";
import "./style/painter.css";

const studio = new Studio(embedded());
document.body.replaceChildren(studio.element);
studio.start();
