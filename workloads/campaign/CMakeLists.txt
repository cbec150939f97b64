popcheck_folder(campaign jobs)
