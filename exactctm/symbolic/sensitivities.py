from exactctm.analyses.sensitivity import Ranking as Ranking
from exactctm.analyses.sensitivity import Sensitivity as Sensitivity
from exactctm.analyses.sensitivity import sensitivity as sensitivity
