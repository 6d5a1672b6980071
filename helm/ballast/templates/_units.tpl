{{/* Helm reads every number in a values file as a float, and would write 1000000 as 1e+06. */}}
{{- define "ballast.text" -}}
{{ ternary (toString .) (toJson .) (kindIs "string" .) | quote }}
{{- end -}}

{{/* A Kubernetes quantity as a size. 10G is decimal there, and would be binary here. */}}
{{- define "ballast.size" -}}
{{- $number := regexFind "^[0-9.]+" . -}}
{{- $unit := trimPrefix $number . -}}
{{ $number }}{{ get (dict "k" "e3" "M" "e6" "G" "e9" "T" "e12" "P" "e15") $unit | default $unit }}
{{- end -}}

{{/* A Kubernetes quantity in bytes. */}}
{{- define "ballast.bytes" -}}
{{- $unit := regexFind "[kKMGTP]i?$" (toString .) -}}
{{- $factors := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "P" 1e15 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 "Pi" 1125899906842624 -}}
{{ mulf (trimSuffix $unit (toString .)) (get $factors $unit) | int64 }}
{{- end -}}

{{/* Takes (list name duration), such as 90, 2min or 1h30m, and gives whole seconds. It refuses what it cannot read. */}}
{{- define "ballast.seconds" -}}
{{- $text := include "ballast.text" (last .) | trimAll "\"" | lower | nospace -}}
{{- $units := dict "ms|msecs?|milliseconds?" 0.001 "|s|secs?|seconds?" 1 "m|mins?|minutes?" 60 "h|hrs?|hours?" 3600 "d|days?" 86400 -}}
{{- $refusal := printf "%s: %q is not a duration such as 90s, 2min or 1h30m." (first .) (last . | toString) -}}
{{- if not (regexMatch `^(\d*\.?\d+|(\d*\.?\d+[a-z]+)+)$` $text) }}{{ fail $refusal }}{{ end -}}
{{- $seconds := 0.0 -}}
{{- range regexFindAll "[0-9.]+[a-z]*" $text -1 -}}
{{- $unit := regexFind "[a-z]*$" . -}}
{{- $factor := 0 -}}
{{- range $names, $each := $units }}{{ if regexMatch (printf "^(%s)$" $names) $unit }}{{ $factor = $each }}{{ end }}{{ end -}}
{{- if not $factor }}{{ fail $refusal }}{{ end -}}
{{- $seconds = mulf (trimSuffix $unit .) $factor | addf $seconds -}}
{{- end -}}
{{ ceil $seconds | int64 }}
{{- end -}}
