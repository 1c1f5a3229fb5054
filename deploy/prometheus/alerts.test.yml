# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: keys that are old or never loaded, but not fresh ones
    interval: 1m
    input_series:
      - series: 'tokengate_keys_age_seconds{instance="a",issuer="old"}'
        values: 0+60x30
      - series: 'tokengate_keys_age_seconds{instance="a",issuer="never"}'
        values: _x15 NaN NaN NaN NaN NaN NaN NaN NaN
      - series: 'tokengate_keys_age_seconds{instance="a",issuer="fresh"}'
        values: 300x30
    alert_rule_test:
      - {eval_time: 19m, alertname: TokengateKeysStale}
      - eval_time: 22m
        alertname: TokengateKeysStale
        exp_alerts:
          - exp_labels: {instance: a, issuer: old, severity: warning}
            exp_annotations:
              summary: a cannot load the keys of old
              description: Keys that are held serve for tokengate.keys.keep-stale-for. Without keys, its tokens get 503.
          - exp_labels: {instance: a, issuer: never, severity: warning}
            exp_annotations:
              summary: a cannot load the keys of never
              description: Keys that are held serve for tokengate.keys.keep-stale-for. Without keys, its tokens get 503.

  - name: a store that stays down, but not a short break
    interval: 1m
    input_series:
      - series: 'tokengate_denylist_store_up{instance="a"}'
        values: 1 0 1 0 0
    alert_rule_test:
      - {eval_time: 1m, alertname: TokengateStoreDown}
      - eval_time: 4m
        alertname: TokengateStoreDown
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: a cannot use its revocation store
              description: Tokens cannot be revoked there. The readiness check and the log say why.

  - name: a denylist that stays behind
    interval: 1m
    input_series:
      - series: 'tokengate_denylist_lag_seconds{instance="a"}'
        values: 5 5 65 125
    alert_rule_test:
      - {eval_time: 2m, alertname: TokengateDenylistBehind}
      - eval_time: 3m
        alertname: TokengateDenylistBehind
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: The denylist of a is behind its store
              description: Revocations made on other nodes have not reached this one.

  - name: a routes file that stays bad, until it is mended
    interval: 1m
    input_series:
      - series: 'tokengate_routes_reload_failing{instance="a"}'
        values: 0 1 1 1 0
    alert_rule_test:
      - {eval_time: 2m, alertname: TokengateRoutesReloadFailing}
      - eval_time: 3m
        alertname: TokengateRoutesReloadFailing
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a cannot load its routes file
              description: The last good rules still apply, but a restart would fail. The log names the fault.
      - {eval_time: 4m, alertname: TokengateRoutesReloadFailing}

  - name: a key file that stays bad, but not the routes file, which has its own alert
    interval: 1m
    input_series:
      - series: 'tokengate_files_reload_failing{instance="a", setting="tokengate.issuer.decryption-key-locations"}'
        values: 0 1 1 1 0
      - series: 'tokengate_files_reload_failing{instance="a", setting="tokengate.routes-file"}'
        values: 0 1 1 1 0
    alert_rule_test:
      - {eval_time: 2m, alertname: TokengateFileReloadFailing}
      - eval_time: 3m
        alertname: TokengateFileReloadFailing
        exp_alerts:
          - exp_labels: {instance: a, setting: tokengate.issuer.decryption-key-locations, severity: warning}
            exp_annotations:
              summary: a cannot reload tokengate.issuer.decryption-key-locations
              description: The last good value still applies, but a restart would fail. The log names the fault.
      - {eval_time: 4m, alertname: TokengateFileReloadFailing}

  - name: lasting 503s, but not a single one and not refusals
    interval: 1m
    input_series:
      - series: 'tokengate_decisions_total{instance="a",outcome="unavailable",reason="issuer_unavailable"}'
        values: 0+10x10
      - series: 'tokengate_decisions_total{instance="b",outcome="unavailable",reason="issuer_unavailable"}'
        values: 0 1x9
      - series: 'tokengate_decisions_total{instance="a",outcome="refused",reason="token_expired"}'
        values: 0+100x10
    alert_rule_test:
      - eval_time: 6m
        alertname: TokengateCannotCheck
        exp_alerts:
          - exp_labels: {instance: a, reason: issuer_unavailable, severity: critical}
            exp_annotations:
              summary: a keeps answering 503 issuer_unavailable
              description: Tokens cannot be checked, so their requests are refused.
