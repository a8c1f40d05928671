export * from 'passport-arcotid/element';
