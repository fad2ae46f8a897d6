# The named targets, <region>_<product>, and what a run says as it starts and ends.


for region_name in REGIONS:
    for product_name, offered in offers_of(region_name).items():

        rule:
            name:
                f"{region_name}_{product_name}"
            input:
                files_of(region_name, product_name),

        workflow.get_rule(f"{region_name}_{product_name}").docstring = offered.description


onstart:
    for mistake in PROJECT.mistakes.values():
        logger.warning(f"Another region has a mistake, which this run ignores:\n{mistake}")
    announce_twins()


onsuccess:
    announce_twins()
