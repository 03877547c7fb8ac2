from exactctm.analyses.derive import Derivation as Derivation
from exactctm.analyses.derive import derive as derive
