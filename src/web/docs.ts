declare const SwaggerUIBundle: (options: object) => void;

// Without `validatorUrl: null`, the page would send the description to an outside service.
SwaggerUIBundle({ url: 'openapi.yaml', dom_id: '#docs', validatorUrl: null, deepLinking: true });

export {};
