"""Build-time switches. `standoff build` sets one to 0 if the profile cannot reach the code that it
guards, which removes that code. With 1, the behaviour is the same for such a profile.
"""

from standoff.base.native import const

HAS_EVERYDAY_RULE = const(1)
MAY_PLACE_READINGS = const(1)  # 0 for a strict gate without a footprint
MAY_COUNT_FROM_REPLIES = const(1)  # 0 if the board reads the encoders itself
