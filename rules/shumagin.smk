# Shumagin.
