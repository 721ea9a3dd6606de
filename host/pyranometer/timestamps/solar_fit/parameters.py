"""The numbers of the fit, by the module that uses them. Each is marked with where it comes from.

published: from a data sheet or a convention.
tuned: chosen by its effect on `make bench ONLY=sun_dating_tuned`. Judge a change on `sun_dating`.
guessed: a round figure from physical reasoning, or a limit on the work, that has not been varied.

Brightness is a share of a clear noon's light, and clearness a share of a clear sky's at the same moment.
"""

from pyranometer.times import DAY_S

# almanac. The usual clear-sky models end at the horizon, and dawn begins well below it.
LOW_SUN_DEG = (-8, -6, -4, -3, -2, -1, 0, 1, 2, 3, 5, 7, 10)
LOW_SUN_W_M2 = (1e-3, 0.02, 0.2, 0.6, 1.5, 3.2, 6, 10.5, 17, 26, 51, 83, 135)  # tuned
OVERHEAD_W_M2, SINE_EXPONENT = 1080, 1.187  # guessed, so that the curve meets the table at 10°

# light: blocks, noise and scale
BLOCK_S = 300  # guessed
MIN_BLOCK_RECORDS = 3  # guessed
ADC_STEP_V = 0.0008  # published: 3.3 V in 12 bits
DARKEST_SHARE = 0.1  # guessed: of the minutes, in which the noise is measured
MAX_NOISE_MEDIANS = 4  # guessed: a larger change between two dark minutes is light
MINUTE_NOISE_V = (ADC_STEP_V / 8, ADC_STEP_V)  # guessed: the least and the most
MIN_RANGE_NOISES = 15  # guessed: a signal with less range is only noise
MIN_NOON_DEG = 3  # guessed: a polar night's noon counts as this
DAYTIME_SHARE = 0.1  # guessed: of the brightest block; only brighter ones set the scale
TOP_QUANTILE, TOP_BRIGHTNESS = 0.99, 1.08  # tuned: that quantile of those blocks is taken to be so bright
LIT_BRIGHTNESS = 0.05  # guessed
ONE_DAY_SCALE_ERROR = 0.7  # tuned: it falls with the number of days
CLIPPED_LEVEL, CLIPPED_SHARE = 0.995, 0.02  # guessed: with so many blocks so near the top, it clips
CLIPPED_SCALE_ERROR = 0.5  # guessed

# light: nights and lamps. A margin is so many times the noise, plus so many times the night's wobble.
DARK_DRIFT_V = 5 * ADC_STEP_V  # guessed
DARK_WINDOW_S = 2 * DAY_S  # guessed: the dark level is the lowest within this
NIGHT_WOBBLE_W_M2 = 0.7  # tuned
SHORT_CALM_BLOCKS, SHORT_CALM_MARGIN = 6, (4, 1)  # tuned
LONG_CALM_BLOCKS, LONG_CALM_MARGIN = 24, (5, 1)  # tuned: daylight is never steady for two hours
SAME_LEVEL_MARGIN = (1, 1.5)  # tuned
LAMP_MARGIN = (3, 2)  # tuned: steady light further above the dark is a lamp's
MAX_LAMP_W_M2 = 100  # guessed
NIGHTLY_LAMP_BLOCKS, NIGHTLY_LAMP_SHARE = 120, 1 / 6  # tuned: so many steady blocks, and of the dark ones
NIGHTLY_LAMP_NOISES = 8  # tuned: a fainter lamp cannot be known by its level
PANEL_STARTS_W_M2 = 100  # guessed: a bare panel has started a board by then

# twilights: finding a ramp. All counts are of blocks.
FIRST_LIGHT_W_M2, FIRST_LIGHT_NOISES = 1.5, 3  # tuned: the threshold is the larger of the two
NIGHT_BLOCKS, MIN_DAY_BLOCKS = 40, 24  # guessed: what is looked at on either side of a night's end
ONSET_BLOCKS = (-2, 10)  # tuned: first light is sought from and until so long after a night's end
GROWTH_BLOCKS, MIN_GROWTH = 12, 1.8  # tuned: a dawn grows by this factor in that time, and a lamp does not
DARK_THRESHOLDS, MIN_LIT_NIGHT_BLOCKS = 2, 18  # tuned: a night that is brighter must have been so long
LAST_LEVEL_BLOCKS, LAST_LEVEL_THRESHOLDS = 5, 1.5  # tuned: the night's last level, and what is the same
LAMP_OFF_BLOCKS = 8  # tuned: a fall this soon after the night's end is a lamp going off
GLOW_BLOCKS, MIN_LEVEL_BLOCKS = 12, 6  # tuned: the night's last hour is left out, if that leaves enough

# twilights: fitting a ramp
RAMP_BLOCKS_BEFORE, RAMP_BLOCKS_AFTER, MIN_RAMP_BLOCKS_AFTER = 7, 8, 4  # tuned
RAMP_ELEVATIONS_DEG = (-6, 12, 0.4)  # guessed: from, to and step
MIN_RAMP_ELEVATIONS = 10  # guessed: so many must lie on the sun's path, which near the poles is flat
RAMP_LOG_CLEARNESS = (-4.5, 1.3, 0.2)  # guessed: from, to and step
BEAM_LOSS, BEAM_GONE_LOG_CLEARNESS, FULL_BEAM_DEG = 0.6, -1.2, 10  # tuned: cloud takes the beam first
MIN_RAMP_NOISE_W_M2 = 0.4  # tuned
RAMP_PEDESTAL_NOISES, RAMP_FLOOR_NOISES = 1.5, -0.9  # tuned: they keep the logarithm of noise finite
CLOUD_SPREAD, CLOUD_MEMORY_BLOCKS = 0.35, 6  # tuned: how the logarithm of clearness wanders along a ramp
SHAPE_SPREAD = 0.08  # tuned: of a block's logarithm about the typical curve
RAMP_DEGREES_OF_FREEDOM = 10  # tuned: of the errors' Student distribution
ODD_MISFIT, MAX_MISFIT = 2.5, 6.0  # tuned: χ² for each block
MIN_ERROR_DEG, ODD_ERROR_DEG = 0.45, 2.2  # tuned: of any twilight, and of one with an odd shape
TOO_BRIGHT_SPREAD = 0.3  # tuned: this and the next two give the prior of the logarithm of clearness
DIM_TWILIGHT_LOG_CLEARNESS, DIM_TWILIGHT_SPREAD = -0.4, 0.9  # tuned
BEHIND_A_WINDOW_CHANCE = 0.03  # guessed

# twilight_fit
SITE_BIAS_DEG = 0.8  # tuned: one standard deviation of the bias that all a site's twilights share
SITE_BIASES_DEG = (0, -0.5, 0.5, -1, 1, -1.6, 1.6)  # guessed: those that are tried
MAX_TWILIGHTS = 300  # guessed
START_MARGIN_S = 3 * 3600  # guessed: how far a first estimate of the start may be out
FEW_TWILIGHTS = 3  # guessed: with more, a stray one shows
STRAY_ERRORS, DEVIATIONS_AN_ERROR = 4, 1.5  # guessed; published: σ is about 1.5 median absolute deviations
MAX_MISFIT_A_TWILIGHT, MAX_MISFIT_BESIDES = 2.5, 6  # tuned: of χ², beyond which it was not the sun
USUAL_MISFIT, USUAL_COUNT = 6, 5  # tuned: a run's own scatter is pooled with this χ² of so many twilights
MAX_MISFIT_DISCOUNT = 2  # tuned
WEATHER_SHARE, WEATHER_DAYS = 0.2, 1.5  # tuned: of a twilight's variance, shared with its neighbours
SEASON_SPREAD_DEG, SAME_SIDE_SPREAD_DEG, SEASON_DAYS = 0.2, 0.35, 60  # tuned: haze, and morning mist
LATE_ERROR_FACTOR, EARLY_ERROR_FACTOR = 1.15, 0.75  # tuned: cloud can delay a dawn, but not hasten it
MIN_DEGREES_OF_FREEDOM, MAX_COUNTED_TWILIGHTS = 6, 10  # tuned: each twilight adds two
FALSE_TWILIGHT_CHANCE = 3e-5  # tuned: the likelihood of any time, beside that of the one which it gives

# daylight_fit. Levels and spreads are in the logarithm of the light.
ELEVATION_BIN_DEG, LEVEL_STEP, LEVELS = 0.2, 0.02, 400  # guessed: the size of the tables
PEDESTAL_W_M2, PEDESTAL_DARK_ERRORS = 3, 3  # tuned
CLEAR_SPREAD_BY_DEG = ((3, 10, 25), (0.35, 0.22, 0.12))  # tuned: haze matters more to a low sun
CEILING_SPREADS = 1.3  # tuned: how softly the light is held below a clear sky's
CLOUDY_LOG_CLEARNESS, CLOUDY_SPREAD, CLOUDY_DENSITY = -0.7, 0.9, 0.5  # tuned: flat above, and a bell below
STEADY_CLEAR_SHARE, BROKEN_CLEAR_SHARE = 0.4, 0.1  # tuned
BROKEN_CEILING, END_CEILING = 0.15, 0.1  # tuned: the edges of clouds add to the light
BROKEN_BEND, BROKEN_WINDOW_BLOCKS = 0.1, 5  # tuned: the mean second difference that shows broken cloud
MAX_NIGHT_LIGHT_W_M2, NIGHT_LIGHT_CHANCE, ANY_LIGHT_CHANCE = 60, 0.03, 1e-9  # tuned
OBSERVATION_S, MAX_OBSERVATIONS = 1800, 25  # tuned: blocks are not independent, and so long counts as one
MIN_MEAN_FIT = -2.5  # tuned: a lower mean log-likelihood is not the sky's
TILT_SHIFT_S = 240  # published: the sun takes this long for a degree, by which a sensor may be off level
BROKEN_SHIFT_S = 1200  # tuned: broken cloud on one side of noon moves the day's curve by this
END_BLOCKS, END_OBSERVATIONS = 4, 2  # tuned
MAX_BLOCKS, MAX_BLOCKS_WITH_TWILIGHTS = 80, 30  # guessed
WITH_TWILIGHTS_FLATTENING = 1e3  # tuned: beside many twilights, only what is this unlikely counts
INDOOR_BRIGHTNESS = 0.15  # tuned: a run that is never brighter may have been indoors or covered
DIM_FLOOR, BRIGHT_FLOOR = 3e-3, 1e-7  # tuned: the least likelihood of any start

# cuts: the classes of a cut's length, and their prior counts. Most of the prior is on outages of days, so
# that a lone run which happens to fit just after a sync point is not put there.
CUT_BOUNDS_MIN = (0, 2, 5, 10, 20, 35, 60, 90, 130, 190, 270, 360, 480, 600, 720, 840, 1000, 1200, 1440)
OUTAGE_BOUNDS_DAYS = (1.5, 2.2, 3.2, 4.7, 7, 10, 15, 25, 45, 100, 300, 1000, 4000)  # both guessed
PRIOR_CUTS, PRIOR_CUT_S, MAX_PRIOR_CUT_S = 0.4, 3600, 10 * 3600  # tuned
PRIOR_OUTAGE_S = 3 * DAY_S  # tuned: the median of one prior outage
NEARBY_CUTS, NEARBY_ONE_IN = (2, 4), 10  # tuned: the cuts on each side from which a cut does not learn
CUT_DISCOUNT, OUTAGE_DISCOUNT = 0.3, 1  # tuned: taken off each class's count, so that one odd cut is no habit
NEXT_CLASS_SHARE = 0.05  # tuned
OUTAGE_OWN_CLASS_SHARE = 0.5  # tuned: an outage says that more may come, but less about their length
LEARNING_ROUNDS = 5  # tuned

# chain
COARSE_STEP_S, MAX_COARSE_CELLS = 900, 3_000_000  # guessed: a long chain then takes seconds
FINE_STEP_S, MAX_FINE_CELLS = 120, 1_000_000  # guessed
MIN_CELLS = 100  # guessed
NEGLIGIBLE_CHANCE = 1e-7  # guessed
MAX_SPARE_S = 3000 * DAY_S  # guessed
OPEN_END_POWERED_TIMES, OPEN_END_S = 2.5, 20 * DAY_S  # guessed: how far off an open end is put
SUNNY_ONLY_SPARE_S = 3 * DAY_S  # tuned: with more, and less than these shares of the time, all are guesses
SUNNY_ONLY_TWILIGHT_SHARE, SUNNY_ONLY_DATED_SHARE = 0.1, 0.25  # tuned

# estimates
BOUNDS_CHANCE = 0.002  # guessed: that an undated run lies beyond one of its bounds
TIME_CONFIDENCE, DATE_CONFIDENCE = 0.97, 0.96  # tuned: above the stated 95 %, as no model of the sky is exact
GROSS_ERRORS = ((1800, 2e-3), (7200, 2e-4))  # tuned: in seconds, each with the most chance that it may have
MAX_DATE_ERROR_DAYS = 2  # guessed
LONG_CHAIN_RUNS, LIKELY_DAY_CHANCE, MAX_LIKELY_DATE_ERROR_DAYS = 10, 0.7, 6  # tuned
KNOWN_TIME_OF_DAY_S, KNOWN_TIME_OF_DAY_CHANCE = 3600, 0.95  # guessed
OFF_TWILIGHT_ERRORS, OFF_TWILIGHT_S = 3, 120  # tuned: a start further from its own twilights' is not taken
LOPSIDED_S = 270  # tuned: a site's evenings may all be cloudier than its mornings
SHARED_SHAPE_ERROR_S = 540.0  # tuned: a site's clear days may all differ alike from the typical curve
FREE_MOVE_S = 120  # guessed: any run may be moved this far to clear another

# solar_check, which reads the records
MIN_CLOCK_CHECK_RECORDS = 300  # guessed: fewer cannot hold a dawn and a dusk
CLOCK_CHECK_S = 20 * DAY_S  # guessed: so much of a run is enough
MAX_CLOCK_ERROR_S = 1200  # guessed: less than any wrong zone
NEIGHBOURHOOD_S, MAX_NEIGHBOURS = 7 * DAY_S, 8  # guessed: the dated runs, on each side, that show the scale
