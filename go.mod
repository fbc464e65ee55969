module github.com/lte-warnmon/lte-warnmon

go 1.26.8
