# Alert rules for Prometheus. List this file under rule_files.
groups:
  - name: tokengate
    rules:
      - alert: TokengateKeysStale
        # Three times tokengate.keys.refresh-every. The age is NaN until keys have loaded, and only NaN differs from itself.
        expr: tokengate_keys_age_seconds > 900 or tokengate_keys_age_seconds != tokengate_keys_age_seconds
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot load the keys of {{ $labels.issuer }}"
          description: Keys that are held serve for tokengate.keys.keep-stale-for. Without keys, its tokens get 503.

      - alert: TokengateStoreDown
        expr: tokengate_denylist_store_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use its revocation store"
          description: Tokens cannot be revoked there. The readiness check and the log say why.

      - alert: TokengateDenylistBehind
        expr: tokengate_denylist_lag_seconds > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The denylist of {{ $labels.instance }} is behind its store"
          description: Revocations made on other nodes have not reached this one.

      - alert: TokengateRoutesReloadFailing
        expr: tokengate_routes_reload_failing == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot load its routes file"
          description: The last good rules still apply, but a restart would fail. The log names the fault.

      - alert: TokengateFileReloadFailing
        expr: tokengate_files_reload_failing{setting!="tokengate.routes-file"} == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reload {{ $labels.setting }}"
          description: The last good value still applies, but a restart would fail. The log names the fault.

      - alert: TokengateCannotCheck
        expr: sum without (outcome) (rate(tokengate_decisions_total{outcome="unavailable"}[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps answering 503 {{ $labels.reason }}"
          description: Tokens cannot be checked, so their requests are refused.
