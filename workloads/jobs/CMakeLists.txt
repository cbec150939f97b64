popcheck_folder(jobs workloads reports)
