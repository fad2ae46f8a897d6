# What a region's report shows.

from crustflow.config.region import main_products
from crustflow.runtime.errors import did_you_mean


def reported_products(name):
    region, offered = REGIONS[name], offers_of(name).keys() - {"report", "twin"}
    for product in set(region.report.products) - offered:
        hint = did_you_mean(product, sorted(offered))
        stop(f"{PROJECT.files[name][0]}: report.products names {product}. {hint}")
    return region.report.products or [*main_products(region), *(["all"] if region.study else [])]


def reported_files(wildcards):
    products = reported_products(wildcards.region)
    files = [file for product in products for file in files_of(wildcards.region, product)]
    if "all" in products:
        files.append(f"{RESULTS}/comparison.csv".format(**wildcards))
    return list(dict.fromkeys(files))


def reported_stations(wildcards):
    tables = {"seafloor": SEAFLOOR_STATIONS, "relocation": BULLETIN["stations"]}
    found = (
        tables[product] for product in main_products(REGIONS[wildcards.region]) if product in tables
    )
    return next(found, f"{RESULTS}/metadata/stations.csv").format(**wildcards)


def whole_region(wildcards):
    return REGIONS[wildcards.region].model_dump(mode="json")
