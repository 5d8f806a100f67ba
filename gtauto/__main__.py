from gtauto.cli.main import main

main(prog_name="gtauto")
