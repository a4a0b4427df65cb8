from mrp_suite.cli.main import run

if __name__ == "__main__":
    run()
