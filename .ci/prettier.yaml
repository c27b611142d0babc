printWidth: 120
objectWrap: collapse
